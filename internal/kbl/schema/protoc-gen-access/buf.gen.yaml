# This plugin reads the field options through the code in gen/, so it runs after that has been generated.
version: v2
plugins:
  - local: [go, run, ./internal/kbl/schema/protoc-gen-access]
    out: internal/kbl/schema
    strategy: all
