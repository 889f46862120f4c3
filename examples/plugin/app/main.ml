let rec count = function Halve.O -> 0 | Halve.S n -> 1 + count n

let () = Printf.printf "half of %d is %d\n" (count Halve.limit) (count (Halve.halve Halve.limit))
