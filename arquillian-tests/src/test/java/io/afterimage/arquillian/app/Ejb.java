package io.afterimage.arquillian.app;

import jakarta.ejb.Stateless;

@Stateless
public class Ejb extends Annotated {}
