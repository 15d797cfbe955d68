# The hook calls the Makefile, so that it runs the same checks and versions as CI.
repos:
  - repo: local
    hooks:
      - id: lint
        name: make lint
        entry: make lint
        language: system
        pass_filenames: false
        files: \.(py|pyi|proto|toml)$
