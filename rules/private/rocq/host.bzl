"""Finds the Rocq compiler that is installed on this machine."""

load("//rules/private:host.bzl", "exists", "find_tool", "path_list", "write_toolchain")
load("//rules/private/ocaml:findlib.bzl", "FINDLIB_VARIABLES", "findlib_packages", "loadable_files")

_TOOL_VARIABLES = FINDLIB_VARIABLES + ["COQCORELIB", "COQLIB", "ROCQLIB", "ROCQRUNTIMELIB"]

# Extra Dependency may name a file of any kind, so only what no compilation reads is left out.
UNREAD = ["**/.*.aux", "**/.coq-native/**", "**/*:*"] + [
    "**/*." + extension
    for extension in ["a", "cma", "cmi", "cmo", "cmt", "cmti", "cmx", "cmxa", "glob", "ml", "mli", "o", "vok"]
]

# internal/lang/rocq/resolve has the same list.
_SOLVERS = ["alt-ergo", "csdp", "csdpcert", "cvc4", "cvc5", "eprover", "gappa", "htimeout", "predict", "vampire", "veriT", "z3", "z3_tptp", "zchaff"]

def configuration_of(ctx, compiler):
    """Asks a compiler how it was configured.

    Args:
      ctx: A repository context.
      compiler: The path of coqc or rocq.

    Returns:
      A dict, which is empty if it does not run.
    """
    command = [compiler, "compile"] if compiler.endswith("/rocq") else [compiler]
    lines = ctx.execute(command + ["-config"]).stdout.splitlines()
    return dict([line.split("=", 1) for line in lines if "=" in line])

def _library_roots(ctx):
    """Returns the variables that name the directories of libraries, with the XDG ones folded in, and those directories."""
    shared = path_list(ctx, "XDG_DATA_HOME") or [home + "/.local/share" for home in path_list(ctx, "HOME")]
    shared += path_list(ctx, "XDG_DATA_DIRS") or ["/usr/local/share", "/usr/share"]
    roots = {
        "COQPATH": path_list(ctx, "COQPATH") + [directory + "/coq" for directory in reversed(shared)],
        "ROCQPATH": path_list(ctx, "ROCQPATH"),
    }
    roots = {name: [root for root in listed if exists(ctx, root)] for name, listed in roots.items()}
    return {name: ":".join(listed) for name, listed in roots.items() if listed}, roots["ROCQPATH"] + roots["COQPATH"]

def _impl(ctx):
    directories = path_list(ctx, "COQBIN")
    compiler = find_tool(ctx, "coqc", directories) or find_tool(ctx, "rocq", directories)
    env, watched = _library_roots(ctx)
    env.update({name: ctx.os.environ[name] for name in _TOOL_VARIABLES if ctx.os.environ.get(name)})
    attrs = {"compiler_path": compiler, "env": env}
    if compiler:
        # A script may start another compiler tomorrow. Bazel's client writes its process ID to this file for every command.
        if ctx.execute(["head", "-c", "2", compiler]).stdout == "#!":
            ctx.symlink(ctx.path(".").dirname.dirname.get_child("lock"), "command")
            attrs["ask_again"] = "command"
        configuration = configuration_of(ctx, compiler)
        solvers = [solver for solver in [find_tool(ctx, name, path_list(ctx, "PATH")) for name in _SOLVERS] if solver]
        if solvers:
            env["PATH"] = ":".join({solver.rpartition("/")[0]: None for solver in solvers}.keys())
        beside = [compiler.rpartition("/")[0] + "/" + name for name in ["coq_environment.txt", "coqchk", "coqdoc", "coqpp", "rocqchk"]]
        watched += [compiler] + beside + solvers
        for key, parts in [("COQLIB", ["theories", "user-contrib"]), ("COQCORELIB", ["plugins", "rocqworker", "tools/coqdoc", "META"])]:
            watched += [configuration[key].rstrip("/") + "/" + part for part in parts if key in configuration]
        if "COQCORELIB" in configuration:
            first = [str(ctx.path(configuration["COQCORELIB"]).dirname)]
            watched += loadable_files(ctx, findlib_packages(ctx, configuration.get("OCAMLFIND", ""), first))
    write_toolchain(
        ctx,
        bzl = Label("//rules/private/rocq:toolchain.bzl"),
        kind = "rocq_toolchain",
        attrs = attrs,
        watched_attr = "files",
        watched = watched,
        patterns = ["**"],
        exclude = UNREAD,
    )

rocq_host_repository = repository_rule(
    implementation = _impl,
    environ = _TOOL_VARIABLES + ["COQBIN", "COQPATH", "HOME", "PATH", "ROCQPATH", "XDG_DATA_DIRS", "XDG_DATA_HOME"],
    local = True,
)
