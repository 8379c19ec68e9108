title: Kalman Filters for the ECG
author: the authors of Kalman Filters for the ECG
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .*_cache, _build, "**.ipynb_checkpoints", benchmarks, docs, instructor, tests]

execute:
  execute_notebooks: cache  # scripts/build.py fills it, and empties it when the package changes
  exclude_patterns: [book/labs/*]  # the labs need PhysioNet, so the site shows their stored outputs
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    scripts.api_reference: .
    scripts.site_setup: .
  config:
    autodoc_preserve_defaults: true
    autodoc_typehints: none  # the docstrings give the types, with shapes and units
    autosummary_generate: false  # a page for each part, not for each name
    copybutton_exclude: .linenos, .gp, .go  # an example is copied without its prompts and output
    default_role: py:obj  # `smooth` in a docstring links to its entry
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false  # names that share a description stay together
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    html_static_path: [book/_static]
    html_css_files: [course.css]
    html_js_files: [course.js]
    html_context:
      default_mode: auto
    myst_heading_anchors: 3
    myst_heading_slug_func: scripts.numbering.slug
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
