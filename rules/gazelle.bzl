"""Runs Nyala's Gazelle in a workspace that has no other."""

load("//rules/private:gazelle.bzl", _nyala_gazelle = "nyala_gazelle")

nyala_gazelle = _nyala_gazelle
