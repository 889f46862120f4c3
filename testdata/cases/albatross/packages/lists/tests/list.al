use my.lists.list end
