site_name: FairDistrict
site_description: Who gets separated when districts are drawn?
theme:
  name: readthedocs
  highlightjs: false # It would be fetched from elsewhere.
extra_css: [site.css]
hooks: [docs/option_tables.py]
exclude_docs: |
  *.py
  __pycache__/
strict: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

nav:
  - Start here: index.md
  - Guides:
      - A tour of the dashboard: tour.md
      - Holding a lottery: holding-a-lottery.md
      - Rules: rules.md
      - Zoning schools: zoning-schools.md
      - Keeping homes private: privacy-of-homes.md
      - Auditing a plan: auditing.md
      - Any US place by name: places.md
      - Your own data: data.md
      - The residents' report: report.md
      - Installing and hosting: hosting.md
  - Reference:
      - Command and files: files.md
      - Committing and verifying: public-draw.md
      - Measures and scores: scores.md
      - Trips and roads: trips.md
      - Python: python.md
      - API reference: api.md
      - Architecture: architecture.md
  - Methods and evidence:
      - Methods: methods.md
      - Proofs and formulas: proofs.md
      - The slate search: slate-search.md
      - The paper: paper.md
      - Benchmarks: benchmarks.md

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            extensions: [docs/docstrings.py]
            filters: ["!^_"]
            show_bases: false
            show_labels: false
            show_attribute_values: false
            heading_level: 2
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source
            separate_signature: true
