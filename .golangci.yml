version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    gocognit:
      min-complexity: 30
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    misspell:
      ignore-rules: [cancelled, cancelling, mosquitto]
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker|Local|LoadLocation)$
          msg: a pure package has no clock; take the time as an argument
        - pattern: ^context\.With(Timeout|Deadline)
          msg: a pure package stops on a work budget, not on the clock
        - pattern: ^(fmt\.(Print|Scan).*|print|println)$
          msg: a pure package does no I/O
    depguard:
      rules:
        pure:
          list-mode: strict
          files:
            - "**/plan/*.go"
            - "**/plan/calendar/*.go"
            - "**/solver/**"
            - "**/events/*.go"
            - "**/dispatcher/internal/machine/**"
            - "!$test"
          allow:
            - bytes$
            - cmp$
            - container/
            - context$
            - crypto/sha256$
            - encoding/json$
            - errors$
            - fmt$
            - io$
            - iter$
            - maps$
            - math$
            - math/big$
            - math/bits$
            - reflect$
            - slices$
            - sort$
            - strconv$
            - strings$
            - time$
            - unicode
            - github.com/leeway-scheduling/leeway/events$
            - github.com/leeway-scheduling/leeway/plan$
            - github.com/leeway-scheduling/leeway/plan/calendar$
            - github.com/leeway-scheduling/leeway/solver
        # Imports point down: cmd, sim, dispatcher, client, config, events, solver, plan.
        plan:
          files: ["**/plan/**"]
          deny:
            - &solver {pkg: github.com/leeway-scheduling/leeway/solver, desc: imports point down}
            - &events {pkg: github.com/leeway-scheduling/leeway/events, desc: imports point down}
            - &config {pkg: github.com/leeway-scheduling/leeway/config, desc: imports point down}
            - &dispatcher {pkg: github.com/leeway-scheduling/leeway/dispatcher, desc: imports point down}
        solver:
          files: ["**/solver/**"]
          deny: [*events, *config, *dispatcher]
        events:
          files: ["**/events/*.go"]
          deny: [*config, *dispatcher]
        config:
          files: ["**/config/**"]
          deny:
            - {pkg: github.com/leeway-scheduling/leeway/events/client, desc: imports point down}
            - *dispatcher
        client:
          files: ["**/events/client/**", "!$test"]
          deny: [*dispatcher]
        dispatcher:
          files: ["**/dispatcher/*.go", "**/dispatcher/internal/**", "!$test"]
          deny:
            - {pkg: github.com/leeway-scheduling/leeway/dispatcher/sim, desc: imports point down}
  exclusions:
    rules:
      - linters: [forbidigo]
        path-except: ^(plan/(calendar/)?[^/]+|solver/.+|events/[^/]+|dispatcher/internal/machine/.+)\.go$
      - linters: [forbidigo]
        path: _test\.go$

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
