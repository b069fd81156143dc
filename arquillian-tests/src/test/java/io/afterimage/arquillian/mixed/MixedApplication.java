package io.afterimage.arquillian.mixed;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;

@ApplicationPath("/")
public class MixedApplication extends Application {}
