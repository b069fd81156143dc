<?xml version="1.0" encoding="UTF-8"?>
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="io.afterimage.factories" immediate="true">
  <implementation class="io.afterimage.liberty.internal.FactoryWaker"/>
  <!-- Bound in this order. -->
  <reference name="executor" interface="java.util.concurrent.ExecutorService" bind="setExecutor"
             target="(component.name=com.ibm.ws.threading)"/>
  <reference name="factory" interface="com.ibm.wsspi.resource.ResourceFactory" bind="wake" cardinality="0..n" policy="dynamic"
             target="(properties.0.managedconnectionfactory-class=io.afterimage.rar.AfterimageConnectionFactory)"/>
</scr:component>
