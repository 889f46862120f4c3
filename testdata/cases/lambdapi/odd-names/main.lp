require odd-names.{|x.y|}.{|a b|} odd-names.rule;
require odd-names.{|cost$|} Inner.-dash;
