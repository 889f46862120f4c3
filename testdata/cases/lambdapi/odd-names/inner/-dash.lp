require odd-names.rule;
