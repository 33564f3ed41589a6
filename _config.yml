title: Tail Risk, Replicated
author: the Tail Risk, Replicated contributors
copyright: "2026"
only_build_toc_files: true

# `tailbook build` runs the notebooks through papermill first, and stops at a failing cell.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath, colon_fence]

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - tailbook.book.sphinx_extension
  config:
    html_static_path: [chapters/_static]
    html_css_files: [page.css, book.css]
    html_favicon: chapters/_static/icon.svg
    html_copy_source: false
    html_context:
      default_mode: auto
    html_theme_options:
      collapse_navbar: true  # or every page copies all the headings of the others, to drop them
      navbar_persistent: []
      use_download_button: false
      show_toc_level: 2
    myst_heading_anchors: 3
    html_js_files: [print.js, book.js]
    mathjax3_config:
      options:
        menuOptions:
          settings:
            inTabOrder: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    default_role: code
    nb_merge_streams: true
    nb_code_prompt_show: Show the code behind this
    nb_code_prompt_hide: Hide the code
