package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Step;

@Business
public class Stereotyped {

    public void run(Step step) throws Exception {
        step.run();
    }

    @GlobalTransactional(name = "own")
    public void runByOwnRules(Step step) throws Exception {
        step.run();
    }
}
