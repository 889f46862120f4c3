"""The rules that make a repository of a project that has no BUILD files."""

load(":environment.bzl", "VARIABLES")
load(":fetch.bzl", "ARCHIVE_ATTRS", "extract", "from_workspace", "one_of", "run")
load(":go_tool.bzl", "go_build")
load(":host.bzl", "absolute_label", "find_tool")

# internal/repository has the same name.
_INDEX = "nyala-index.json"

_LANGUAGES = ["albatross", "lambdapi", "mercury", "rocq"]

SOURCE_ATTRS = dict(
    ARCHIVE_ATTRS,
    commit = attr.string(doc = "The commit of `remote` to take."),
    deps = attr.string_list(doc = "The names of the other such repositories that its imports lead to."),
    directives = attr.string_list(doc = "Directives for its root, such as `exclude examples`. They may start with `gazelle:`."),
    patch_strip = attr.int(default = 1, doc = "How many leading directories to drop from the paths in `patches`."),
    patches = attr.label_list(allow_files = True, doc = "Unified diffs to apply first."),
    path = attr.string(doc = "A directory, from the main workspace. Nothing is written there. Bazel 4 sees a new file or import only after `bazel sync`."),
    remote = attr.string(doc = "The URL of a git repository."),
    tag = attr.string(doc = "A tag or branch of `remote`, in place of `commit`. It is looked up once."),
)

def _clone(ctx):
    one_of(ctx, ["commit", "tag"])
    wanted = ctx.attr.commit or ctx.attr.tag
    git = ["git", "--git-dir=.git", "--work-tree=."]
    run(ctx, git + ["init", "-q"])

    # Not every server gives a commit by its name, and none by a short one.
    if ctx.execute(git + ["fetch", "-q", "--depth=1", "--", ctx.attr.remote, wanted]).return_code:
        run(ctx, git + ["fetch", "-q", "--tags", "--", ctx.attr.remote, "+refs/heads/*:refs/remotes/origin/*"])
    else:
        wanted = "FETCH_HEAD"
    run(ctx, git + ["checkout", "-q", "--detach", wanted, "--"])
    ctx.delete(".git")

def _generator(ctx):
    """Returns the command nyala. No action can run yet, so rules_go cannot be the one to build it."""
    built = ctx.path(Label("@nyala_cli//:BUILD.bazel")).dirname.get_child("tool.exe")
    if built.exists:
        return ctx.path(Label("@nyala_cli//:tool.exe"))
    go = find_tool(ctx, "go") or find_tool(ctx, "go", [ctx.os.environ.get("GOROOT", "") + "/bin"])
    if not go:
        fail("Writing a repository's BUILD files needs go, on PATH or in GOROOT. Install it: https://go.dev/dl")
    go_build(ctx, go, "cmd/nyala", ctx.path(".nyala.exe"))
    return ctx.path(".nyala.exe")

def _prepare(ctx):
    """Writes the directives, and a module that gives Gazelle the name by which every repository knows Nyala."""
    language = ctx.attr._language

    # What is not found here may be the toolchain's, which is not known yet. The build checks each import again.
    directives = ["%s_enabled false" % other for other in _LANGUAGES if other != language] + [language + "_unresolved ignore"]
    directives += [line[len("gazelle:"):] if line.startswith("gazelle:") else line for line in ctx.attr.directives]
    own = ctx.read("BUILD.bazel") if ctx.path("BUILD.bazel").exists else ""
    for file in ["BUILD.bazel", "MODULE.bazel", "WORKSPACE", "WORKSPACE.bazel", _INDEX]:
        ctx.delete(file)
    ctx.file("BUILD.bazel", own + "\n" + "".join(["# gazelle:%s\n" % line for line in directives]) + "\nexports_files([%r])\n" % _INDEX, executable = False)
    ctx.file("MODULE.bazel", 'bazel_dep(name = "nyala", repo_name = %r)\n' % absolute_label(Label("//:go.mod"))[1:].partition("//")[0], executable = False)

def _impl(ctx):
    one_of(ctx, ["path", "remote", "urls"])

    # Bazel starts this function again for each label that it has not seen, so those come before all work.
    indexes = ["-nyala_repository=%s=%s" % (name, ctx.path(label)) for label, name in ctx.attr.indexes.items()]
    patches = [ctx.path(label) for label in ctx.attr.patches]
    nyala = _generator(ctx)
    if ctx.attr.urls:
        extract(ctx)
    elif ctx.attr.remote:
        _clone(ctx)
    else:
        path = from_workspace(ctx, ctx.attr.path)
        if hasattr(ctx, "watch_tree"):
            ctx.watch_tree(path)

        # Through links every Bazel sees an edit. A patch would go through them too.
        run(ctx, [nyala, "bazel-lay", path] + ([] if patches else ["--links"]))
    for patch in patches:
        if hasattr(ctx, "watch"):
            ctx.watch(patch)
        ctx.patch(patch, ctx.attr.patch_strip)
    _prepare(ctx)
    root = str(ctx.path("."))
    result = ctx.execute([nyala, "-C", root, "gazelle", "-nyala_write_index=%s/%s" % (root, _INDEX)] + indexes, timeout = 3600)
    if result.return_code:
        fail("its BUILD files cannot be written. Mend it with patches, or leave a part out with directives = [\"exclude PATH\"]:\n" + result.stderr)
    if ctx.read(_INDEX) == "{}":
        fail("it has no module of %s. Check strip_prefix, or add a package file by a patch:\n%s" % (ctx.attr._language, result.stderr))
    ctx.delete(".nyala.exe")

def _rule(language):
    return repository_rule(
        implementation = _impl,
        attrs = dict(SOURCE_ATTRS, indexes = attr.label_keyed_string_dict(), _language = attr.string(default = language)),
        environ = [name for name in VARIABLES if name not in ["HOME", "PATH"]],
    )

_lambdapi_repository = _rule("lambdapi")
_rocq_repository = _rule("rocq")

def indexes_attr(names):
    """Returns the value of an attribute that names the indexes of some repositories.

    Args:
      names: Their names, with or without an @.

    Returns:
      A dict from labels to names.
    """
    return {"@%s//:%s" % (name.lstrip("@"), _INDEX): name.lstrip("@") for name in names}

def rocq_repository(name, deps = [], **kwargs):
    """Makes a repository of a Rocq project that has no BUILD files, by running Gazelle on it.

    Args:
      name: The name of the repository.
      deps: The names of the other such repositories that its imports lead to.
      **kwargs: The other attributes of the module extension's tag `rocq_repository`.
    """
    _rocq_repository(name = name, indexes = indexes_attr(deps), **kwargs)

def lambdapi_repository(name, deps = [], **kwargs):
    """Is `rocq_repository` for Lambdapi.

    Args:
      name: The name of the repository.
      deps: The names of the other such repositories that its imports lead to.
      **kwargs: The other attributes of the module extension's tag `lambdapi_repository`.
    """
    _lambdapi_repository(name = name, indexes = indexes_attr(deps), **kwargs)

IndexesInfo = provider(doc = "The indexes of some repositories.", fields = {"files": "The File of each, by its name."})

def indexes_of(attribute):
    """Undoes indexes_attr.

    Args:
      attribute: The value that a rule sees.

    Returns:
      A dict from names to Files.
    """
    return {name: target[DefaultInfo].files.to_list()[0] for target, name in attribute.items()}

def _indexes_impl(ctx):
    return [IndexesInfo(files = indexes_of(ctx.attr.indexes))]

indexes = rule(implementation = _indexes_impl, attrs = {"indexes": attr.label_keyed_string_dict(allow_files = True)})

def _index_repository_impl(ctx):
    ctx.file("BUILD.bazel", 'load(%r, "indexes")\n\nindexes(name = "indexes", indexes = %r, visibility = ["//visibility:public"])\n' % (
        absolute_label(Label("//rules/private:source_repository.bzl")),
        indexes_attr(ctx.attr.names),
    ))

# It leads Gazelle's target to the repositories of the main module.
index_repository = repository_rule(implementation = _index_repository_impl, attrs = {"names": attr.string_list()})
