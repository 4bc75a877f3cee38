!> Gives a scene the particles' hot loops in one instruction set.
module pyplume_particle_kernels
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_particle_scene, only: scene
   implicit none(type, external)
   private
   public :: choose_kernels

contains

   subroutine choose_kernels(set, instruction_set)
      type(scene), intent(inout) :: set
      integer, intent(in) :: instruction_set

      select case (instruction_set)
      case (avx2)
         call choose_avx2(set)
      case (avx512)
         call choose_avx512(set)
      case (sse2)
         call choose_sse2(set)
      case default
         call choose_plain(set)
      end select
   end subroutine choose_kernels

   subroutine choose_avx2(set)
      use pyplume_kernels_avx2, only: draw_starts, spread_over_cells, take_member, to_mean, &
                                      walk, walk_in_field
      type(scene), intent(inout) :: set

      set%draw_starts => draw_starts
      set%spread_over_cells => spread_over_cells
      set%take_member => take_member
      set%to_mean => to_mean
      set%walk => walk
      set%walk_in_field => walk_in_field
   end subroutine choose_avx2

   subroutine choose_avx512(set)
      use pyplume_kernels_avx512, only: draw_starts, spread_over_cells, take_member, to_mean, &
                                        walk, walk_in_field
      type(scene), intent(inout) :: set

      set%draw_starts => draw_starts
      set%spread_over_cells => spread_over_cells
      set%take_member => take_member
      set%to_mean => to_mean
      set%walk => walk
      set%walk_in_field => walk_in_field
   end subroutine choose_avx512

   subroutine choose_sse2(set)
      use pyplume_kernels_sse2, only: draw_starts, spread_over_cells, take_member, to_mean, &
                                      walk, walk_in_field
      type(scene), intent(inout) :: set

      set%draw_starts => draw_starts
      set%spread_over_cells => spread_over_cells
      set%take_member => take_member
      set%to_mean => to_mean
      set%walk => walk
      set%walk_in_field => walk_in_field
   end subroutine choose_sse2

   subroutine choose_plain(set)
      use pyplume_kernels_plain, only: draw_starts, spread_over_cells, take_member, to_mean, &
                                       walk, walk_in_field
      type(scene), intent(inout) :: set

      set%draw_starts => draw_starts
      set%spread_over_cells => spread_over_cells
      set%take_member => take_member
      set%to_mean => to_mean
      set%walk => walk
      set%walk_in_field => walk_in_field
   end subroutine choose_plain

end module pyplume_particle_kernels
