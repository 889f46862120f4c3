"""Helpers for the repository rules that look at this machine."""

def absolute_label(label):
    """Spells a Label so that it means the same in any repository.

    Args:
      label: A Label.

    Returns:
      A string.
    """
    text = str(label)
    return text if text.startswith("@") else "@" + text

def exists(ctx, path):
    """Tells whether a path exists, and has the repository made again when that changes, if Bazel can.

    Args:
      ctx: A repository context.
      path: An absolute path.

    Returns:
      A bool.
    """
    if hasattr(ctx, "watch") and not str(path).startswith(str(ctx.path(".").dirname)):
        ctx.watch(path)
    return ctx.path(path).exists

def path_list(ctx, variable):
    """Returns the absolute directories that an environment variable lists.

    Args:
      ctx: A repository context.
      variable: The name of the variable, which the rule should list in environ.

    Returns:
      A list of strings.
    """
    return [entry for entry in ctx.os.environ.get(variable, "").split(":") if entry.startswith("/")]

def find_tool(ctx, name, directories = None):
    """Finds a program.

    Args:
      ctx: A repository context.
      name: The name of the program.
      directories: Where to look; by default, PATH.

    Returns:
      Its absolute path, or "".
    """
    for directory in directories or path_list(ctx, "PATH"):
        path = directory.rstrip("/") + "/" + name
        if exists(ctx, path):
            return path
    return "" if directories else str(ctx.which(name) or "")

_BUILD_NAMES = ["BUILD", "BUILD.bazel"]

def _find(ctx, paths, test):
    passed_over = ["(", "-name", ".*", "-o", "-name", "bazel-*", ")", "-prune"]
    return ctx.execute(["find", "-L"] + paths + ["-mindepth", "1"] + passed_over + ["-o"] + test + ["-print"]).stdout.splitlines() if paths else []

def link_trees(ctx, links):
    """Links files and directories into a repository, so that a glob finds all that is in them.

    A glob stops at a BUILD file. So a directory that leads to one is made anew, with links to its other entries.

    Args:
      ctx: A repository context.
      links: The absolute path, which exists, for each link.
    """
    paths = [str(ctx.path(path)) for path in links.values()]
    if hasattr(ctx, "watch"):
        # Listing a directory has the repository made again when an entry comes, as a BUILD file may.
        for directory in [ctx.path(path) for path in paths + _find(ctx, paths, ["-type", "d"])]:
            if directory.is_dir:
                directory.readdir()
    leading = {}
    for file in _find(ctx, paths, ["-type", "f", "(", "-name", _BUILD_NAMES[0], "-o", "-name", _BUILD_NAMES[1], ")"]):
        parts = file.split("/")
        leading.update({"/".join(parts[:i]): None for i in range(2, len(parts))})
    for link, path in zip(links.keys(), paths):
        if path not in leading:
            ctx.symlink(path, link)
        for directory in [directory for directory in leading if (directory + "/").startswith(path + "/")]:
            for entry in ctx.path(directory).readdir():
                if str(entry) not in leading and entry.basename not in _BUILD_NAMES and not entry.basename.startswith("bazel-"):
                    ctx.symlink(entry, link + str(entry)[len(path):])

def link_all(ctx, directory, paths):
    """Is link_trees for links that are numbered.

    Args:
      ctx: A repository context.
      directory: Where the links go.
      paths: Absolute paths. Those that do not exist are skipped.

    Returns:
      The path for each link, in their order.
    """
    links = {"%s/%d" % (directory, i): path for i, path in enumerate(paths) if exists(ctx, path)}
    link_trees(ctx, links)
    return links

def write_toolchain(ctx, bzl, kind, attrs, watched_attr, watched, patterns, exclude = [], read_in_place = True):
    """Writes a BUILD file with one target, called toolchain.

    The watched paths are linked into the repository and given to the toolchain as files.
    Bazel then notices any change to them, with any date, and keys actions by their contents.

    Args:
      ctx: A repository context.
      bzl: The Label of the file that defines the toolchain rule.
      kind: The name of that rule.
      attrs: Its attributes, as a dict of plain values.
      watched_attr: The attribute that takes the watched files.
      watched: Absolute paths of files and directories. Those that do not exist are skipped.
      patterns: Glob patterns for the files that count below a watched directory, such as "**/*.vo".
      exclude: Glob patterns for those among them that do not.
      read_in_place: Whether the tools read the watched paths themselves, and not the links. The rule then has origins.
    """
    links = link_all(ctx, "watched", watched)
    globs = [link + pattern for link in links for pattern in [""] + ["/" + pattern for pattern in patterns]]
    if read_in_place:
        attrs = dict(attrs, origins = links)
    lines = ["load(%r, %r)" % (absolute_label(bzl), kind), "", kind + "(", '    name = "toolchain",']
    lines += ["    %s = %r," % (name, value) for name, value in attrs.items()]
    lines.append("    %s = glob(%r, exclude = %r, allow_empty = True)," % (watched_attr, globs, exclude))
    lines += ['    visibility = ["//visibility:public"],', ")", ""]
    ctx.file("BUILD.bazel", "\n".join(lines))
