package io.afterimage.arquillian.threads;

import jakarta.ejb.Stateless;

@Stateless
public class StagedEjb extends Staged {}
