trail[0].set_to_constant(1)
trail[const_n - 1].observe_value(2)
