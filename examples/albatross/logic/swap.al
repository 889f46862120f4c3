use
    alba.base.core
end

all(a,b:BOOLEAN)
    require
        not (a and b)
    ensure
        not (b and a)
    via require b and a
    assert
        a and b
    end
