# `jupyter-book build .` is the whole build: the last extension below runs the chapters with
# papermill, and puts their outputs into the cache from which myst-nb takes them.
title: Inference from Censored Life Tests
author: The lifetest contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", data, src, tests]

execute:
  execute_notebooks: cache
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

sphinx:
  config:
    # In full, to leave out the defaults that the book does not use: one of them, sphinx_thebe,
    # raises a script error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - lifetest.compendium.site.extension
    project: Inference from Censored Life Tests
    language: en
    nitpicky: true
    show_warning_types: true
    html_static_path: [book/_static]
    html_css_files: [api.css, book.css, explorer.css, filter.css]
    html_js_files: [explorer.js, filter.js]
    # [text](site:ledger.csv) links to a file that the build writes at the top of the site.
    myst_url_schemes: {http: null, https: null, mailto: null, site: "../{{path}}"}
    html_context: {default_mode: auto}
    html_theme_options:
      home_page_in_toc: true
      max_navbar_depth: 2  # or every page copies the API page's long list of names
      navbar_persistent: []  # a second search button would disable the phone menu
      search_bar_text: Search the book
      use_fullscreen_button: false
    mathjax_path: mathjax/tex-chtml.js
    mathjax3_config:
      # Without "noundefined", an unknown macro is an error that the browser tests can see.
      tex: {packages: {"[-]": [noundefined]}}
      # The menu would fetch parts of MathJax that the site leaves out.
      options: {enableMenu: false}
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    # Types in docstrings are words for the reader; other projects' manuals are not linked.
    nitpick_ignore_regex:
      - ["py:class", ".*"]
      - ["py:.*", "(numpy|scipy|pandas|matplotlib|joblib)\\..*"]
