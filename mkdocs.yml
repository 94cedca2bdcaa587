# `make docs` builds the manual into build/site. docs/site/hooks.py finds the pages.
site_name: fdsolve
docs_dir: docs/site
site_dir: build/site
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site/hooks.py]
use_directory_urls: false  # so that the pages can be opened as files
strict: true
validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site fetches nothing from elsewhere
  palette: {primary: blue grey}
  features: [navigation.sections, content.code.copy]
extra_css: [site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 2
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            members_order: source
            docstring_section_style: list
            filters: ["!^_", "!^(of|showing)$"]

markdown_extensions:
  - tables
  - mdx_truly_sane_lists  # lists nest by two spaces, as on GitHub
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
  - toc:
      permalink: true
      toc_depth: 2
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
