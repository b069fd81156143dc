package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Step;
import jakarta.enterprise.context.ApplicationScoped;

@GlobalTransactional(name = "inherited")
abstract class Ancestor {}

/** Has the annotation only from its superclass. */
@ApplicationScoped
public class Heir extends Ancestor {

    public void run(Step step) throws Exception {
        step.run();
    }
}
