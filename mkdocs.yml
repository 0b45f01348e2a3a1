site_name: meshcut
use_directory_urls: false  # so that site/index.html opens from the disk
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # it would come from another host
  navigation_depth: 3

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Using meshcut:
      - printing.md
      - api.md
      - command.md
      - reading.md
      - curves.md
      - smooth.md
      - borders.md
      - surgery.md
      - segmentation.md
      - refining.md
      - proofs.md
      - topology.md
      - viewing.md
      - formats.md
      - pyvista.md
      - batches.md
  - Looking up:
      - reference.md
      - algorithms.md
      - performance.md
      - changelog.md
      - internals.md
