"""The rocq_toolchain_repository rule."""

load("//rules/private:fetch.bzl", "ARCHIVE_ATTRS", "extract", "from_workspace", "one_of", "run")
load("//rules/private:host.bzl", "absolute_label", "exists", "link_trees")
load(":host.bzl", "UNREAD", "configuration_of")

TOOLCHAIN_ATTRS = dict(
    ARCHIVE_ATTRS,
    exec_compatible_with = attr.label_list(doc = "The constraints of the platforms that it runs on."),
    libraries = attr.string_list(default = ["*"], doc = "The directories of `user-contrib` to take. Every file is an input of every action, so name few."),
    opam_switch = attr.string(doc = "The name of an opam switch, or the directory of a local one, from the main workspace."),
    prefix = attr.string(doc = "A directory that has `bin/coqc` or `bin/rocq`, such as `/usr`. An archive holds the same."),
)

_PROGRAMS = ["coqc", "rocq", "coqchk", "coqdoc", "coqpp", "csdp", "rocqchk"]

_BUILD = """load({bzl}, "rocq_toolchain")

rocq_toolchain(
    name = "rocq",
    compiler = {compiler},
    env = {env},
    files = glob({files}, exclude = {unread}, allow_empty = True),
)

toolchain(
    name = "toolchain",
    exec_compatible_with = {constraints},
    toolchain = ":rocq",
    toolchain_type = {type},
    visibility = ["//visibility:public"],
)
"""

def _prefix(ctx):
    one_of(ctx, ["opam_switch", "prefix", "urls"])
    switch = ctx.attr.opam_switch
    if ctx.attr.urls:
        extract(ctx, "archive")
        return str(ctx.path("archive"))
    if switch.startswith(".") or "/" in switch:
        return from_workspace(ctx, switch + "/_opam")
    if switch:
        return from_workspace(ctx, "%s/%s" % (ctx.os.environ.get("OPAMROOT") or ctx.os.environ.get("HOME", "") + "/.opam", switch))
    return from_workspace(ctx, ctx.attr.prefix)

def _library(ctx, prefix, compiler):
    """Returns the directory that holds theories. An archive's compiler may be for another machine, or name where it was built."""
    said = "" if ctx.attr.urls else configuration_of(ctx, compiler).get("COQLIB", "")
    if said and ctx.path(said).exists and str(ctx.path(said).realpath).startswith(prefix + "/"):
        return ctx.path(said).realpath
    found = sorted(run(ctx, ["find", "-H", prefix + "/lib", "-path", "*/coq/theories/Init/Prelude.vo"]).splitlines())
    if not found:
        fail("%s/lib has no coq/theories/Init/Prelude.vo" % prefix)
    return ctx.path(found[0]).dirname.dirname.dirname

def _impl(ctx):
    prefix = _prefix(ctx)
    links = {"bin/" + name: "%s/bin/%s" % (prefix, name) for name in _PROGRAMS if exists(ctx, "%s/bin/%s" % (prefix, name))}
    compilers = [name for name in ["bin/coqc", "bin/rocq"] if name in links]
    if not compilers:
        fail("%s has neither bin/coqc nor bin/rocq" % prefix)
    library = _library(ctx, prefix, links[compilers[0]])

    # Debian and opam both put the library among findlib's packages, one of which has the compiler's own plugins.
    packages = library.dirname
    runtime = [name for name in ["rocq-runtime", "coq-core"] if packages.get_child(name).get_child("plugins").exists]
    if not runtime:
        fail("%s has neither rocq-runtime nor coq-core" % packages)
    for name in ctx.attr.libraries:
        if "*" not in name and not exists(ctx, "%s/user-contrib/%s" % (library, name)):
            fail("%s/user-contrib has no library %s" % (library, name))
    link_trees(ctx, dict(links, lib = str(packages)))

    # The machine's own settings would lead findlib to the machine's own packages.
    ctx.file("findlib.conf", "", executable = False)
    stdlib = "lib/ocaml" if packages.get_child("ocaml").exists else "lib"
    renamed = runtime[0] == "rocq-runtime"
    env = {
        "OCAMLFIND_CONF": ["findlib.conf"],
        "OCAMLLIB": [stdlib],
        "OCAMLPATH": ["lib", "lib/METAS" if stdlib == "lib" else stdlib],
        "ROCQLIB" if renamed else "COQLIB": ["lib/" + library.basename],
        "ROCQRUNTIMELIB" if renamed else "COQCORELIB": ["lib/" + runtime[0]],
    }
    own, compiled = "lib/" + runtime[0], "lib/" + library.basename
    files = ["bin/*", "findlib.conf", "lib/**/META", "lib/METAS/*", own + "/rocqworker", own + "/plugins/**", own + "/tools/coqdoc/**", compiled + "/theories/**"]
    files += ["%s/user-contrib/%s/**" % (compiled, name) for name in ctx.attr.libraries] + ["lib/%s/**/*.cmxs" % name for name in _foreign_packages(packages)]
    ctx.file("BUILD.bazel", _BUILD.format(
        bzl = repr(absolute_label(Label("//rules/private/rocq:toolchain.bzl"))),
        compiler = repr(compilers[0]),
        constraints = repr([absolute_label(label) for label in ctx.attr.exec_compatible_with]),
        env = repr({name: ":".join(["{repository}/" + path for path in paths]) for name, paths in env.items()}),
        files = repr(files),
        type = repr(absolute_label(Label("//rules:rocq_toolchain_type"))),
        unread = repr(UNREAD),
    ))

def _foreign_packages(packages):
    """Returns the packages that a plugin may be, or require. The compiler's own are linked into it."""
    return sorted([entry.basename for entry in packages.readdir() if entry.get_child("META").exists and entry.basename not in ["coq", "coq-core", "rocq-runtime"]])

rocq_toolchain_repository = repository_rule(
    implementation = _impl,
    doc = """Makes a Rocq compiler, its libraries and findlib's settings inputs of the actions. Register `@NAME//:all`.

A remote worker then needs no Rocq or OCaml, and only the C libraries that the compiler is linked with.""",
    attrs = TOOLCHAIN_ATTRS,
    environ = ["HOME", "OPAMROOT"],
)
