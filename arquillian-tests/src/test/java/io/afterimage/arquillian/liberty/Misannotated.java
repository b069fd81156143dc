package io.afterimage.arquillian.liberty;

import io.afterimage.GlobalTransactional;
import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class Misannotated {

    @GlobalTransactional(timeout = "soon")
    public void work() {}
}
