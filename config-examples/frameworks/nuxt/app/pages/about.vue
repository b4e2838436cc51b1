<template>
  <NuxtLink to="/">Home</NuxtLink>
</template>
