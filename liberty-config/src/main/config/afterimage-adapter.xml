<?xml version="1.0" encoding="UTF-8"?>
<!--
  The feature and the resource adapter. Declare one factory for each database:

    <connectionFactory jndiName="jdbc/stock">
      <properties.afterimage resourceName="stock" url="jdbc:postgresql://db/stock" user="shop" password="..."/>
    </connectionFactory>
-->
<server>
  <featureManager>
    <feature>connectors-2.1</feature>
    <feature>jndi-1.0</feature>
    <feature>usr:afterimage-1.0</feature>
  </featureManager>

  <variable name="afterimage.client.name" defaultValue="${wlp.server.name}"/>

  <!-- Put JDBC drivers in this folder, or declare a library with this id again and add a fileset. -->
  <library id="afterimageDrivers">
    <fileset dir="${shared.resource.dir}/afterimage/drivers" includes="*.jar"/>
  </library>

  <resourceAdapter id="afterimage" autoStart="true" location="${shared.resource.dir}/afterimage/afterimage.rar">
    <classloader commonLibraryRef="afterimageDrivers"/>
  </resourceAdapter>

  <!-- Managed executors, asynchronous REST calls and @Asynchronous methods stay in their caller's transaction. -->
  <contextService id="DefaultContextService">
    <afterimageContext/>
  </contextService>
  <ejbContainer>
    <asynchronous contextServiceRef="DefaultContextService"/>
  </ejbContainer>
</server>
