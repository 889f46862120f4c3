"""Finds the Lambdapi checker that is installed on this machine."""

load("//rules/private:host.bzl", "exists", "find_tool", "write_toolchain")

def _impl(ctx):
    env = ctx.os.environ
    attrs = {"library_root": "watched/0"}

    # Links keep the paths of this machine out of the actions, which are then keyed by contents alone.
    for attribute, link, path in [
        ("checker", "lambdapi", find_tool(ctx, "lambdapi")),
        ("why3_config", "why3.conf", env.get("WHY3CONFIG") or env.get("HOME", "") + "/.why3.conf"),
    ]:
        if path.startswith("/") and exists(ctx, path):
            ctx.symlink(path, link)
            attrs[attribute] = link
    attrs["tools"] = []
    for name in env.get("LAMBDAPI_TOOLS", "").split(","):
        path = find_tool(ctx, name) if name else ""
        if path:
            ctx.symlink(path, "tools/" + name)
            attrs["tools"].append("tools/" + name)
    prefix = env.get("LAMBDAPI_LIB_ROOT") or env.get("OPAM_SWITCH_PREFIX") or "/usr/local"
    if not prefix.startswith("/"):
        fail("Lambdapi's library root is under the relative path %s. Set LAMBDAPI_LIB_ROOT to an absolute one." % prefix)
    write_toolchain(
        ctx,
        bzl = Label("//rules/private/lambdapi:toolchain.bzl"),
        kind = "lambdapi_toolchain",
        attrs = attrs,
        watched_attr = "library",
        watched = [prefix + "/lib/lambdapi/lib_root"],
        patterns = ["**/*.lp", "**/*.dk"],
        read_in_place = False,
    )

lambdapi_host_repository = repository_rule(
    implementation = _impl,
    environ = ["HOME", "LAMBDAPI_LIB_ROOT", "LAMBDAPI_TOOLS", "OPAM_SWITCH_PREFIX", "PATH", "WHY3CONFIG"],
    local = True,
)
