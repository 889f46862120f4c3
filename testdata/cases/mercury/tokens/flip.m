% MATLAB
function y = flip(x)
  y = x';
end
