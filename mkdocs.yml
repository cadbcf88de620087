# The manual as a site: `mkdocs build` writes it to site/, and needs no network.
site_name: trajopt
site_description: Low-thrust transfers of least time or fuel, with exact eclipses and switching times
use_directory_urls: false  # so that the pages open from a disk
strict: true
validation:
  anchors: warn
hooks: [docs/site/hooks.py]  # the pages, and their order
watch: [README.md, results, trajopt]
theme:
  name: material
  font: false  # it would come from the network
  features: [content.code.copy, navigation.top]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_unknown_params: false
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
