"""Rules for Albatross."""

load("//rules/private/albatross:module.bzl", _albatross_module = "albatross_module", _albatross_package = "albatross_package")
load("//rules/private/albatross:providers.bzl", _AlbatrossInfo = "AlbatrossInfo")
load("//rules/private/albatross:toolchain.bzl", _albatross_toolchain = "albatross_toolchain")

AlbatrossInfo = _AlbatrossInfo
albatross_module = _albatross_module
albatross_package = _albatross_package
albatross_toolchain = _albatross_toolchain
