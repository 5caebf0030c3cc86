version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errchkjson
    - errorlint
    - gocritic
    - gocyclo
    - gosec
    - intrange
    - lll
    - makezero
    - misspell
    - modernize
    - nilerr
    - nilnil
    - noctx
    - nolintlint
    - predeclared
    - revive
    - thelper
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        # Messages for people: there is nowhere to report that they could not be written.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocyclo:
      min-complexity: 25
    gosec:
      excludes:
        - G115 # Counts and sizes, which the input limits bound, cross between int and protobuf's types.
        - G304 # The paths that are opened are those that the user names.
        - G703 # The same.
    lll: # No formatter breaks a long line, since it would do so inside a call. Name a value instead.
      line-length: 140
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard: # The import directions of docs/architecture.md.
      rules:
        kbl:
          files: ["**/internal/kbl/**", "**/internal/scene/**", "**/internal/geom/**", "**/internal/variant/**", "**/internal/compare/**",
            "**/internal/merge/join/**", "**/internal/merge/edit/**", "**/internal/merge/follow/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/kblstep/kblstep/internal/ap214, desc: KBL knows nothing of AP214}
            - {pkg: github.com/kblstep/kblstep/gen/kblstep/ap214, desc: KBL knows nothing of AP214}
        ap214:
          files: ["**/internal/ap214/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/kblstep/kblstep/internal/kbl, desc: AP214 knows nothing of KBL}
            - {pkg: github.com/kblstep/kblstep/gen/kblstep/kbl, desc: AP214 knows nothing of KBL}
        part21:
          files: ["**/internal/ap214/part21/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/kblstep/kblstep/gen/kblstep/ap214, desc: Part 21 knows no schema}
        mapping:
          files: ["**/internal/mapping/**", "**/internal/merge/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: os, desc: the mapping knows nothing of files}
            - {pkg: io, desc: the mapping knows nothing of files}
            - {pkg: github.com/kblstep/kblstep/internal/ap214/part21, desc: the mapping knows nothing of files}
            - {pkg: github.com/kblstep/kblstep/internal/kbl/xmlscan, desc: the mapping knows nothing of files}
        steps:
          files: ["**/internal/mapping/*/*.go", "**/internal/stored/**", "**/internal/units/**", "**/internal/solids/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/kblstep/kblstep/internal/mapping$, desc: the mapping is above these}
        support:
          files: ["**/internal/support/**", "!$test"]
          list-mode: lax
          allow: [github.com/kblstep/kblstep/internal/support]
          deny:
            - {pkg: github.com/kblstep/kblstep, desc: support knows nothing of harnesses}
        pairing:
          files: ["**/internal/merge/pairing/**", "**/internal/merge/topology/**"]
          list-mode: lax
          allow:
            - github.com/kblstep/kblstep/internal/geom
            - github.com/kblstep/kblstep/internal/merge/pairing
            - github.com/kblstep/kblstep/internal/merge/topology
          deny:
            - {pkg: github.com/kblstep/kblstep, desc: pairing takes plain lists}
        engine:
          files: ["**/internal/**", "!**/internal/server/**", "!**/internal/cli/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: google.golang.org/grpc, desc: the engine knows nothing of gRPC}
            - {pkg: github.com/spf13, desc: the engine knows nothing of flags}
            - {pkg: github.com/kblstep/kblstep/client, desc: the engine knows nothing of gRPC}
        hosts:
          files: ["**/internal/server/**", "**/internal/cli/**", "!$test"]
          list-mode: lax
          deny:
            - {pkg: github.com/kblstep/kblstep/internal/kbl, desc: go through internal/convert}
            - {pkg: github.com/kblstep/kblstep/internal/ap214, desc: go through internal/convert}
            - {pkg: github.com/kblstep/kblstep/internal/mapping, desc: go through internal/convert}
            - {pkg: github.com/kblstep/kblstep/internal/inspect, desc: go through internal/convert}
        client:
          files: ["**/client/**", "!$test"]
          list-mode: lax
          allow: [github.com/kblstep/kblstep/internal/support/chunk]
          deny:
            - {pkg: github.com/kblstep/kblstep/internal, desc: the client stays small}
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: (_test\.go|internal/testkit/|tools/)
        text: "^G(204|702|705):"
        linters: [gosec] # Tests and tools start the programs that they have chosen.
      - path: _test\.go
        source: '(#\d+=|</|`)'
        linters: [lll] # Lines of sample files stay whole.
formatters:
  enable: [gofumpt]
