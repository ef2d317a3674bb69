version: "2"

run:
  build-tags:
    - compat
    - install

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    depguard:
      rules:
        sdk:
          files:
            - $all
            - "!$test"
            - "!**/internal/source/openfga/**"
            - "!**/internal/dev/**"
          deny:
            - pkg: github.com/openfga/go-sdk
              desc: talk to OpenFGA through internal/source/openfga
        shipped:
          files:
            - $all
            - "!$test"
            - "!**/internal/dev/**"
          deny:
            - pkg: github.com/fgaindex/fgaindex/internal/dev/testenv
              desc: test servers stay out of the shipped programs
            - pkg: github.com/nats-io/nats-server
              desc: test servers stay out of the shipped programs
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
