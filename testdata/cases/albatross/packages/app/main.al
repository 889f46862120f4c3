{: use {: nested :} none end :}
use list; my . lists
  .sorted -- use none
end
