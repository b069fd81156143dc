package io.afterimage.arquillian.threads;

import jakarta.enterprise.context.ApplicationScoped;

@ApplicationScoped
public class StagedBean extends Staged {}
