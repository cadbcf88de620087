"""The orbit data messages of CCSDS 502.0-B: OPM, OMM and OEM.

Each notation (KVN, XML, and the catalogues' JSON and CSV) is brought to the same keywords, which are then read once.
"""
