"""Runs Nyala's Gazelle in a workspace that has no other, and tests that it has been run."""

load("//rules/private:gazelle.bzl", _nyala_gazelle = "nyala_gazelle", _nyala_gazelle_test = "nyala_gazelle_test")

nyala_gazelle = _nyala_gazelle
nyala_gazelle_test = _nyala_gazelle_test
