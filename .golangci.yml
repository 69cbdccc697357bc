version: "2"
linters:
  default: standard
  enable: [containedctx, copyloopvar, depguard, errorlint, lll, misspell, nilerr, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    depguard: # the layers of docs/architecture.md
      rules:
        internal:
          files: ["**/internal/**", "!**/internal/mdptest/**", "!**/internal/cmd/**", "!$test"]
          deny:
            - {pkg: dtshrink/mdp, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/dtio, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/table, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/output, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/viz, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/reduce, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/synth, desc: only tree is shared with the internal packages}
        model:
          files: ["**/internal/model/**", "!$test"]
          deny:
            - {pkg: dtshrink/internal/format, desc: the model is the lowest layer}
            - {pkg: dtshrink/internal/certify, desc: the model is the lowest layer}
            - {pkg: dtshrink/internal/shrink, desc: the model is the lowest layer}
        format:
          files: ["**/internal/format/**", "!$test"]
          deny:
            - {pkg: dtshrink/internal/certify, desc: formats need only the model}
            - {pkg: dtshrink/internal/shrink, desc: formats need only the model}
        certify:
          files: ["**/internal/certify/**", "!$test"]
          deny:
            - {pkg: dtshrink/internal/shrink, desc: the certificate must not rest on the search}
        engines:
          files: ["**/internal/shrink/anneal/*.go", "**/internal/shrink/lowerbound/*.go", "**/internal/shrink/family/*.go", "**/internal/shrink/compressed/*.go", "!$test"]
          deny:
            - {pkg: dtshrink/internal/shrink/anneal, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/lowerbound, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/family$, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/portfolio, desc: only the portfolio drives an engine}
    lll:
      line-length: 120
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments: [{allowed-packages: [dtshrink/internal/mdptest]}]
    staticcheck:
      dot-import-whitelist: [dtshrink/internal/mdptest]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
