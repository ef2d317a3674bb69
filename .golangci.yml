version: "2"

run:
  build-tags:
    - compat
    - install
    - record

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
            - {pkg: github.com/fgaindex/fgaindex/internal/dev, desc: tests and examples stay out of the shipped programs}
            - {pkg: github.com/nats-io/nats-server, desc: test servers stay out of the shipped programs}
        # Imports follow the flow in docs/architecture.md. No stage imports one that drives it.
        shared:
          files: ["**/internal/tuple/**", "**/internal/catalog/**", "**/internal/config/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/source, desc: what all stages share imports none of them}
            - {pkg: github.com/fgaindex/fgaindex/internal/eval, desc: what all stages share imports none of them}
            - {pkg: github.com/fgaindex/fgaindex/internal/storage, desc: what all stages share imports none of them}
            - {pkg: github.com/fgaindex/fgaindex/internal/events, desc: what all stages share imports none of them}
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: what all stages share imports none of them}
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: what all stages share imports none of them}
        source:
          files: ["**/internal/source/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/eval, desc: source only talks to OpenFGA}
            - {pkg: github.com/fgaindex/fgaindex/internal/storage, desc: source only talks to OpenFGA}
            - {pkg: github.com/fgaindex/fgaindex/internal/events, desc: source only talks to OpenFGA}
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: source only talks to OpenFGA}
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: source only talks to OpenFGA}
        eval:
          files: ["**/internal/eval/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/source, desc: eval does no I/O}
            - {pkg: github.com/fgaindex/fgaindex/internal/storage, desc: eval does no I/O}
            - {pkg: github.com/fgaindex/fgaindex/internal/events, desc: eval does no I/O}
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: eval does no I/O}
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: eval does no I/O}
            - {pkg: github.com/jackc/pgx, desc: eval does no I/O}
            - {pkg: net/http, desc: eval does no I/O}
        storage:
          files: ["**/internal/storage/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/source, desc: storage is called by the other stages}
            - {pkg: github.com/fgaindex/fgaindex/internal/events, desc: storage is called by the other stages}
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: storage is called by the other stages}
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: storage is called by the other stages}
        events:
          files: ["**/internal/events/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/source, desc: events only move from the outbox to NATS}
            - {pkg: github.com/fgaindex/fgaindex/internal/eval, desc: events only move from the outbox to NATS}
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: events only move from the outbox to NATS}
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: events only move from the outbox to NATS}
        indexer:
          files: ["**/internal/indexer/**", "**/cmd/indexer/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/query, desc: the programs meet only in the database}
        query:
          files: ["**/internal/query/**", "**/cmd/queryapi/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/indexer, desc: the programs meet only in the database}
            - {pkg: github.com/fgaindex/fgaindex/internal/events, desc: the programs meet only in the database}
        resolver:
          files: ["**/internal/query/resolver/**", "!$test"]
          deny:
            - {pkg: github.com/fgaindex/fgaindex/internal/query/api, desc: a request goes from api to listing to resolver}
            - {pkg: github.com/fgaindex/fgaindex/internal/query/listing, desc: a request goes from api to listing to resolver}
            - {pkg: github.com/fgaindex/fgaindex/internal/query/explain, desc: a request goes from api to listing to resolver}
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
