steps = Hyper()
width = #__HYPERPARAM_width__
