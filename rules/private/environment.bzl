"""Notes the variables that the installed toolchains are made from, so that Gazelle can see what they see."""

VARIABLES = [
    "ALBA_LIBRARY_PATH",
    "CAML_LD_LIBRARY_PATH",
    "COQBIN",
    "COQCORELIB",
    "COQLIB",
    "COQPATH",
    "EXTRA_LIB_DIRS",
    "HOME",
    "LAMBDAPI_LIB_ROOT",
    "MERCURY_STDLIB_DIR",
    "OCAMLFIND_CONF",
    "OCAMLLIB",
    "OCAMLPATH",
    "OPAM_SWITCH_PREFIX",
    "PATH",
    "ROCQLIB",
    "ROCQPATH",
    "ROCQRUNTIMELIB",
    "WHY3CONFIG",
    "XDG_DATA_DIRS",
    "XDG_DATA_HOME",
]

def _impl(ctx):
    ctx.file("environment.json", json.encode({name: ctx.os.environ.get(name, "") for name in VARIABLES}))
    ctx.file("BUILD.bazel", 'exports_files(["environment.json"])\n')

environment_repository = repository_rule(implementation = _impl, environ = VARIABLES)
