constant symbol T : TYPE;
