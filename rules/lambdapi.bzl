"""Rules for Lambdapi, and for the Dedukti files that it reads."""

load("//rules/private/lambdapi:module.bzl", _lambdapi_module = "lambdapi_module", _lambdapi_package = "lambdapi_package")
load("//rules/private/lambdapi:providers.bzl", _LambdapiInfo = "LambdapiInfo")
load("//rules/private/lambdapi:toolchain.bzl", _lambdapi_toolchain = "lambdapi_toolchain")

LambdapiInfo = _LambdapiInfo
lambdapi_module = _lambdapi_module
lambdapi_package = _lambdapi_package
lambdapi_toolchain = _lambdapi_toolchain
