use
    logic.exclusive
end

all(left,right:BOOLEAN)
        -- The prize is behind exactly one door. If it is the right one, it is not the left.
    require
        differ(left,right)
        right
    ensure
        not left
    assert
        differ(right,left)
    end
