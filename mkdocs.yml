site_name: irregulator
site_description: Exact solver for the minimum edge-irregulator problem

# The built site opens from a folder and needs no internet. Only its search needs a server.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Headings get the anchors that git hosts give them, so one link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [solver, encodings]
          options:
            docstring_style: numpy
            # Some functions document the keywords that they take as **options.
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_", "!^model_config$"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_labels: false
            summary: {functions: true, classes: true}

nav:
  - Contents: index.md
  - Overview and installation: project/README.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/tables.md
      - guides/formulas.md
      - guides/certificates.md
      - guides/long-runs.md
      - guides/optima.md
      - guides/survey.md
      - guides/roots.md
      - guides/own-algorithms.md
      - guides/clusters.md
      - guides/drawing.md
      - guides/service.md
  - Reference:
      - glossary.md
      - reference/commands.md
      - reference/api.md
      - reference/modules.md
      - reference/formats.md
      - reference/encodings.md
      - reference/certificate-format.md
      - reference/formula-format.md
      - reference/benchmarks.md
      - project/CHANGELOG.md
  - Explanation:
      - methods.md
      - explanation/prices.md
      - explanation/symmetry.md
      - explanation/frontier.md
      - explanation/trusted-code.md
      - explanation/paper.md
      - explanation/findings.md
      - explanation/literature.md
      - architecture.md
      - explanation/compiled-code.md
