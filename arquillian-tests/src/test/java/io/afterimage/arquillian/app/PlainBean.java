package io.afterimage.arquillian.app;

import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class PlainBean extends Annotated {}
