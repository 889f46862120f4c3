require more.one;
