site_name: egoscope
site_description: See, teach and debug Kriging-based optimisation
use_directory_urls: false  # so that it also opens from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  /*.py
  /pictures/
  /images/README.md
  __pycache__

theme:
  name: material
  font: false  # it asks nothing of any other host
  logo: logo.svg
  favicon: logo.svg
  features: [navigation.tabs, navigation.footer, toc.integrate, content.code.copy]  # one side bar leaves room for pictures
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: white, accent: blue}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black, accent: blue}

markdown_extensions: [pymdownx.superfences, pymdownx.highlight, tables]
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.typecheck]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            inherited_members: true
            merge_init_into_class: true
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            heading_level: 3
            filters: ["!^_"]

nav:
  - Start:
      - index.md
      - start.md
      - The course: course/index.html
      - words.md
  - Worked guides:
      - teaching.md
      - debugging.md
      - solver.md
      - campaign.md
  - How to:
      - explore.md
      - sandbox.md
      - own-problem.md
      - python.md
      - recording.md
      - spreadsheets.md
      - studies.md
      - report.md
      - files.md
      - extending-plots.md
  - Methods:
      - methods/README.md
      - methods/kriging.md
      - methods/ego.md
      - methods/auto.md
      - methods/constrained-ei.md
      - methods/socu.md
      - methods/penalties.md
      - methods/ei-pf-pareto.md
      - methods/simple-ego.md
      - methods/ego-mo.md
      - methods/kriging-believer.md
      - methods/kriging-grad.md
      - methods/thompson.md
      - methods/information.md
      - methods/several-objectives.md
      - methods/measured.md
      - methods/gradients.md
      - methods/fidelity.md
      - methods/search.md
      - methods/settings.md
      - methods/baselines.md
  - Evidence:
      - performance.md
      - diagnosis-evidence.md
      - page-speed.md
      - reproduction.md
  - Reference:
      - reading-plots.md
      - diagnosis.md
      - limits.md
      - reference.md
      - api.md
      - serving.md
      - formats/formulas.md
      - formats/links.md
      - formats/run-file.md
      - formats/recording.md
      - formats/simulation.md
      - formats/store.md
      - formats/lesson.md
      - formats/columns.md
      - formats/tables.md
      - formats/table-settings.md
      - contributing.md
      - changelog.md
