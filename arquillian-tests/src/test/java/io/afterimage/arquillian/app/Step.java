package io.afterimage.arquillian.app;

/** The body of a bean's method, which each test supplies. */
@FunctionalInterface
public interface Step {

    void run() throws Exception;
}
