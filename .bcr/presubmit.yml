bcr_test_module:
  module_path: e2e/smoke
  matrix:
    platform: [ubuntu2404]
    bazel: [7.x, 8.x, 9.x]
  tasks:
    smoke:
      name: Check the proofs of a small project
      platform: ${{ platform }}
      bazel: ${{ bazel }}
      shell_commands:
        - sudo apt-get update
        - sudo apt-get install --yes coq
      build_targets:
        - "@nyala//gazelle"
      test_targets:
        - //...
