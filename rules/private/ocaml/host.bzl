"""Finds the OCaml that is installed on this machine."""

load("//rules/private:host.bzl", "find_tool", "path_list", "write_toolchain")
load(":findlib.bzl", "FINDLIB_VARIABLES", "findlib_packages")

# internal/lang/rocq/ocaml has the same list.
_PROGRAMS = [
    "cppo",
    "menhir",
    "ocamlc",
    "ocamlc.opt",
    "ocamldep",
    "ocamldep.opt",
    "ocamllex",
    "ocamllex.opt",
    "ocamlmklib",
    "ocamlobjinfo",
    "ocamlopt",
    "ocamlopt.opt",
    "ocamlyacc",
]

def _impl(ctx):
    ocamlfind = find_tool(ctx, "ocamlfind", path_list(ctx, "COQBIN") + path_list(ctx, "PATH"))
    env = {name: ctx.os.environ[name] for name in FINDLIB_VARIABLES if ctx.os.environ.get(name)}
    dune, watched = "", []
    if ocamlfind:
        directories = [ocamlfind.rpartition("/")[0]] + path_list(ctx, "PATH")
        dune = find_tool(ctx, "dune", directories)
        programs = [program for program in [find_tool(ctx, name, directories) for name in _PROGRAMS] if program]
        env["PATH"] = ":".join({program.rpartition("/")[0]: None for program in programs}.keys())
        packages = findlib_packages(ctx, ocamlfind, [])
        watched = [ocamlfind] + ([dune] if dune else []) + programs + packages.files + packages.directories
    write_toolchain(
        ctx,
        bzl = Label("//rules/private/ocaml:toolchain.bzl"),
        kind = "rocq_ocaml_toolchain",
        attrs = {"dune_path": dune, "env": env, "ocamlfind_path": ocamlfind},
        watched_attr = "files",
        watched = watched,
        patterns = ["*", ".private/*"],
        exclude = ["watched/*/*." + extension for extension in ["cmt", "cmti", "ml", "mli"]] + ["watched/*/*:*"],
    )

ocaml_host_repository = repository_rule(implementation = _impl, environ = FINDLIB_VARIABLES + ["COQBIN", "PATH"], local = True)
