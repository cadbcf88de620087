"""Finding out, in a bounded time, whether a Dask scheduler is at an address, and if not, what is wrong.

Dask's own timeout covers the connection but not the handshake, so its client waits for ever on a silent port.
"""

from __future__ import annotations

import asyncio
import ssl
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.spelling import shown

_GIVE_ADDRESS = "give the address that `dask scheduler` prints, as in tcp://10.0.0.5:8786"
_NOT_THE_DASHBOARD = f"{_GIVE_ADDRESS}, and not the dashboard's (port 8787)"
_TLS_KEYS = "ca-file, client.cert and client.key under distributed.comm.tls in Dask's configuration"
_ENCRYPTED = ("tls://", "wss://")
_HANDSHAKE_SHARE = 0.5  # of the time allowed for connecting, and on top of it


def check_scheduler(address: object, timeout_s: float) -> None:
    """Raises InputError unless a scheduler answers. Needs `distributed`."""
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"{shown(address)} is no address; {_GIVE_ADDRESS}", "scheduler")
    if address.startswith(("http://", "https://")):
        raise InputError(f"{shown(address)} is a web page; {_NOT_THE_DASHBOARD}", "scheduler")
    settings = _connection_settings(address, encrypted=address.startswith(_ENCRYPTED))
    with ThreadPoolExecutor(1) as thread:  # in a notebook, the caller's thread already runs an event loop
        fault = thread.submit(asyncio.run, _fault_at(address, settings, timeout_s)).result()
    if fault:
        raise InputError(fault, "scheduler")


def _connection_settings(address: str, *, encrypted: bool) -> dict[str, Any]:
    from distributed import Security

    try:
        settings: dict[str, Any] = Security().get_connection_args("client")
    except (OSError, ValueError) as error:
        raise InputError(f"Dask's TLS set-up cannot be loaded ({error}); check {_TLS_KEYS}", "scheduler") from None
    if encrypted and settings["ssl_context"] is None:
        raise InputError(f"{shown(address)} needs TLS, which is not set up here; set {_TLS_KEYS}", "scheduler")
    if not encrypted and settings["require_encryption"]:
        raise InputError(
            "Dask's configuration requires encryption; give an address that starts with tls://", "scheduler"
        )
    return settings


async def _fault_at(address: str, settings: dict[str, Any], timeout_s: float) -> str | None:
    from distributed.comm import CommClosedError

    stranger = f"something answers at {shown(address)}, but not as a scheduler; {_NOT_THE_DASHBOARD}"
    try:
        kind = await asyncio.wait_for(_kind_of_server(address, settings, timeout_s), timeout_s * (1 + _HANDSHAKE_SHARE))
    except TimeoutError:
        return stranger
    except Exception as error:  # noqa: BLE001 - a stranger's bytes can fail Dask's decoding in any way
        if refusal := _tls_error_behind(error):
            return f"TLS failed at {shown(address)} ({refusal.reason or refusal}); check the address, and {_TLS_KEYS}"
        if isinstance(error, CommClosedError):
            return f"{shown(address)} hung up; {_GIVE_ADDRESS}. If that starts with tls://, check {_TLS_KEYS}"
        if isinstance(error, OSError | ValueError):
            manner = " over TLS" if address.startswith(_ENCRYPTED) else ""  # a plain one is silent to a TLS greeting
            return f"no scheduler answers{manner} at {shown(address)}; {_GIVE_ADDRESS}"
        return stranger
    return None if kind == "Scheduler" else stranger


async def _kind_of_server(address: str, settings: dict[str, Any], timeout_s: float) -> object:
    from distributed import rpc

    async with rpc(address, timeout=timeout_s, connection_args=settings) as server:
        return (await server.identity())["type"]


def _tls_error_behind(error: BaseException | None) -> ssl.SSLError | None:
    while error is not None and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return error
