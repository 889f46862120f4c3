use
    alba.base.core
    list
end
