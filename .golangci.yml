version: "2"
linters:
  default: standard
  enable: [containedctx, copyloopvar, depguard, errorlint, lll, misspell, nilerr, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    depguard: # the layers of docs/architecture.md
      rules:
        internal:
          files: ["**/internal/**", "!**/internal/mdptest/**", "!**/internal/cmd/**", "!**/internal/present/**", "!**/internal/files/**", "!$test"]
          deny:
            - {pkg: dtshrink/mdp, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/dtio, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/table, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/output, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/viz, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/reduce, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/synth, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/check, desc: only tree is shared with the internal packages}
            - {pkg: dtshrink/internal/present, desc: that is a part of the shell}
            - {pkg: dtshrink/internal/files, desc: that is a part of the shell}
        tree:
          files: ["**/tree/*.go", "!$test"]
          deny: [{pkg: dtshrink, desc: every other package imports tree}]
        # A package of the shell may import only those before it in this order. None imports the command.
        mdp:
          files: ["**/mdp/*.go", "!$test"]
          deny: [{pkg: dtshrink/table}, {pkg: dtshrink/dtio}, {pkg: dtshrink/viz}, {pkg: dtshrink/synth}, {pkg: dtshrink/reduce}, {pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        table:
          files: ["**/table/*.go", "!$test"]
          deny: [{pkg: dtshrink/dtio}, {pkg: dtshrink/viz}, {pkg: dtshrink/synth}, {pkg: dtshrink/reduce}, {pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        dtio:
          files: ["**/dtio/*.go", "!$test"]
          deny: [{pkg: dtshrink/viz}, {pkg: dtshrink/synth}, {pkg: dtshrink/reduce}, {pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        viz:
          files: ["**/viz/*.go", "!$test"]
          deny: [{pkg: dtshrink/synth}, {pkg: dtshrink/reduce}, {pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        synth:
          files: ["**/synth/*.go", "!$test"]
          deny: [{pkg: dtshrink/reduce}, {pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        reduce:
          files: ["**/reduce/*.go", "!$test"]
          deny: [{pkg: dtshrink/check}, {pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        check:
          files: ["**/check/*.go", "!$test"]
          deny: [{pkg: dtshrink/internal/present}, {pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        present:
          files: ["**/internal/present/*.go", "!$test"]
          deny: [{pkg: dtshrink/output}, {pkg: dtshrink/internal/files}]
        output:
          files: ["**/output/*.go", "!$test"]
          deny: [{pkg: dtshrink/internal/files}]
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
          files: ["**/internal/shrink/anneal/*.go", "**/internal/shrink/lowerbound/*.go", "**/internal/shrink/family/*.go", "**/internal/shrink/compressed/*.go", "**/internal/shrink/partition/*.go", "!$test"]
          deny:
            - {pkg: dtshrink/internal/shrink/anneal, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/lowerbound, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/family$, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/portfolio, desc: only the portfolio drives an engine}
            - {pkg: dtshrink/internal/shrink/partition, desc: only package tables drives that engine}
    lll:
      line-length: 120
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments: [{allowed-packages: [dtshrink/internal/mdptest]}]
    staticcheck:
      dot-import-whitelist: [dtshrink/internal/mdptest]
  exclusions:
    rules:
      # The linter does not see that verdict.In and verdict.Put use what a struct embeds.
      - {linters: [unused], source: "judged|record|compared|Carried"}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
