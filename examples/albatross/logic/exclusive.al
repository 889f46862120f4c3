use
    alba.base.boolean
    swap -- only the proofs need it, so the interface does not name it
end

differ (a,b:BOOLEAN): BOOLEAN
    -> (a or b) and not (a and b)

all(a,b:BOOLEAN)
    require
        differ(a,b)
    ensure
        differ(b,a)
    assert
        b or a
        not (b and a)
    end

all(a,b:BOOLEAN)
    require
        differ(a,b)
        a
    ensure
        not b
    via require b
    assert
        a and b
    end
