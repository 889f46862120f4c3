"""Rules for Rocq, formerly Coq."""

load("//rules/private/ocaml:toolchain.bzl", _rocq_ocaml_toolchain = "rocq_ocaml_toolchain")
load("//rules/private/rocq:directory.bzl", _rocq_directory = "rocq_directory")
load("//rules/private/rocq:editor.bzl", _rocq_editor = "rocq_editor")
load("//rules/private/rocq:emitted.bzl", _rocq_emitted_files = "rocq_emitted_files")
load("//rules/private/rocq:library.bzl", _rocq_library = "rocq_library", _rocq_test = "rocq_test")
load("//rules/private/rocq:module.bzl", _rocq_module = "rocq_module")
load("//rules/private/rocq:plugin.bzl", _rocq_plugin = "rocq_plugin")
load("//rules/private/rocq:program.bzl", _rocq_program = "rocq_program")
load("//rules/private/rocq:project.bzl", _rocq_project = "rocq_project")
load("//rules/private/rocq:providers.bzl", _RocqInfo = "RocqInfo")
load("//rules/private/rocq:toolchain.bzl", _rocq_toolchain = "rocq_toolchain")

RocqInfo = _RocqInfo
rocq_directory = _rocq_directory
rocq_editor = _rocq_editor
rocq_emitted_files = _rocq_emitted_files
rocq_library = _rocq_library
rocq_module = _rocq_module
rocq_ocaml_toolchain = _rocq_ocaml_toolchain
rocq_plugin = _rocq_plugin
rocq_program = _rocq_program
rocq_project = _rocq_project
rocq_test = _rocq_test
rocq_toolchain = _rocq_toolchain
