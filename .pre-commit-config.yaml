# The quick part of scripts/lint, with the versions that `scripts/setup --develop` installs.
repos:
  - repo: local
    hooks:
      - id: clang-format
        name: clang-format
        entry: .deps/venv/bin/clang-format -i
        language: system
        files: \.(c|h|cpp|hpp|cu|cuh)$
      - id: ruff-check
        name: ruff check
        entry: .deps/venv/bin/ruff check --fix
        language: system
        types_or: [python, pyi, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .deps/venv/bin/ruff format
        language: system
        types_or: [python, pyi, jupyter]
      - id: layers
        name: the order of the folders
        entry: .deps/venv/bin/python scripts/layers.py
        language: system
        files: ^(src|kernels|host|include)/
        pass_filenames: false
